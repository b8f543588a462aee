from django.core.wsgi import get_wsgi_application

from borderband.memory import prepare_to_fork
from borderband.startup import start_django

start_django()
application = get_wsgi_application()
prepare_to_fork()
