"""Settings, from the environment or from `.env` in the home folder."""

from pathlib import Path
from urllib.parse import urlsplit

from csp.constants import NONE, SELF
from django.core.exceptions import ImproperlyConfigured

from borderband.environment import Environment, load_file
from borderband.home import (
    home_folder,
    keep_database_private,
    keep_private,
    secret_key,
    served_port,
)

_env = Environment()

# A demo has a home of its own and never sees the real database, broker or mail servers.
DEMO = _env.flag("BORDERBAND_DEMO")
_real = Environment(hidden=DEMO)
HOME = home_folder() / "demo" if DEMO else home_folder()
try:
    HOME.mkdir(parents=True, exist_ok=True, mode=0o700)
    SECRET_KEY = secret_key(HOME)
except OSError as error:
    raise ImproperlyConfigured(f"BORDERBAND_HOME: cannot use {HOME}: {error.strerror}.") from error
load_file(HOME / ".env")

PARTY = _real.text("BORDERBAND_PARTY").upper()
OUR_EMAIL = _real.text("BORDERBAND_EMAIL")
PEER_EMAIL = _real.text("BORDERBAND_PEER_EMAIL")
EMAIL_URL = _real.text("EMAIL_URL")
IMAP_URL = _real.text("IMAP_URL")
REDIS_URL = _real.redis("REDIS_URL")
DATABASES = {"default": _real.database("DATABASE_URL", default=HOME / "db.sqlite3")}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    keep_database_private(Path(DATABASES["default"]["NAME"]))
keep_private(HOME / "files", HOME / "queue", HOME / ".env")
_PORT = _env.whole("BORDERBAND_PORT", served_port(HOME), least=1, most=65535)
SITE_URL = _real.site("BORDERBAND_URL") or f"http://127.0.0.1:{_PORT}"
SWEEP_SECONDS = _env.number("BORDERBAND_SWEEP_SECONDS", 60, least=0.1, most=3600)
CLAIM_SECONDS = _env.number("BORDERBAND_CLAIM_SECONDS", 300, least=0.1, most=86400)
BACKUP_FOLDER = _real.text("BORDERBAND_BACKUP_FOLDER")
if BACKUP_FOLDER and not Path(BACKUP_FOLDER).is_absolute():
    raise ImproperlyConfigured("BORDERBAND_BACKUP_FOLDER must be a full path, starting with /.")
BACKUP_KEEP = _real.whole("BORDERBAND_BACKUP_KEEP", 14, least=1, most=3650)
REQUIRE_TWO_FACTOR = _real.flag("BORDERBAND_REQUIRE_TWO_FACTOR")
OPENID_PROVIDERS = _real.openid_providers("BORDERBAND_OIDC")

_SITE = urlsplit(SITE_URL)
_TLS = _SITE.scheme == "https"
# Without a proxy, anybody could write the X-Forwarded headers.
ALLAUTH_TRUSTED_PROXY_COUNT = _real.whole("BORDERBAND_PROXIES", int(_TLS), least=0, most=9)
if ALLAUTH_TRUSTED_PROXY_COUNT:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _TLS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _TLS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _TLS else 0
SECURE_SSL_HOST = _SITE.netloc
SECURE_REDIRECT_EXEMPT = [r"^health/$"]  # asked from beside the server, not through the proxy

DEBUG = False
ALLOWED_HOSTS = [_SITE.netloc.removesuffix(f":{_SITE.port}"), "127.0.0.1", "localhost"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
ROOT_URLCONF = "borderband.urls"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "borderband",
    "applications",
    "interference",
    "coordination",
    "stations",
    "correspondence",
    "operators",
    "office",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "csp",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "leaflet",
    "rest_framework",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "office.middleware.TwoFactorMiddleware",
    "office.middleware.RefusalMiddleware",
    "office.downloads.DownloadLogMiddleware",
]

CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "office_cacheentry",
        # When full it drops live entries too, and with them the count of failed sign-ins.
        "OPTIONS": {"MAX_ENTRIES": 50_000},
    }
}

# The wheel carries templates and static files inside this package; a checkout, beside it.
_PACKAGE = Path(__file__).resolve().parent
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "borderband.context.page",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "office.templatetags.desk",
            ],
        },
    }
]
FORM_RENDERER = "office.rendering.FormRenderer"
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
DATA_UPLOAD_MAX_NUMBER_FILES = 500  # a vendor's folder of antenna patterns

STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True
FILES_ROOT = HOME / "files"

LANGUAGE_CODE = "en"
USE_I18N = LANGUAGE_CODE != "en"  # looking up English in English takes a tenth of a list's time
TIME_ZONE = "Europe/Riga"
USE_TZ = True
FORMAT_MODULE_PATH = "borderband.formats"

AUTH_USER_MODEL = "office.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 10},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "desk"
ACCOUNT_ADAPTER = "office.adapters.AccountAdapter"
ACCOUNT_FORMS = {
    "login": "office.forms.account.LoginForm",
    "change_password": "office.forms.account.ChangePasswordForm",
    "set_password": "office.forms.account.SetPasswordForm",
    "reset_password": "office.forms.account.ResetPasswordForm",
    "reset_password_from_key": "office.forms.account.ResetPasswordKeyForm",
    "reauthenticate": "office.forms.account.ReauthenticateForm",
}
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
ACCOUNT_LOGOUT_REDIRECT_URL = LOGIN_URL
ACCOUNT_RATE_LIMITS = {"login_failed": "10/m/ip,5/5m/key", "reset_password": "20/m/ip,3/10m/key"}
ACCOUNT_SESSION_REMEMBER = False
MFA_ADAPTER = "office.adapters.TwoFactorAdapter"
MFA_ALLOW_UNVERIFIED_EMAIL = True  # an administrator enters every address
MFA_TOTP_TOLERANCE = 1
SOCIALACCOUNT_ADAPTER = "office.adapters.OpenIdAdapter"
# A link, since the policy below lets no form lead to another host.
SOCIALACCOUNT_LOGIN_ON_GET = True
SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": OPENID_PROVIDERS}}
# Cookies are shared between ports, and a demo may run beside the real installation.
SESSION_COOKIE_NAME = "borderband_demo" if DEMO else "borderband"
EMAIL_BACKEND = "correspondence.backend.Backend"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["borderband.api.protocol.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "borderband.api.protocol.AnyAccept",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "borderband.api.errors.respond",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Borderband API",
    "VERSION": "1",
    "COMPONENT_SPLIT_PATCH": False,  # a change needs its revision
    "POSTPROCESSING_HOOKS": ["drf_spectacular.hooks.postprocess_schema_enum_id_removal"],
    "SORT_OPERATIONS": False,  # they stand in the order of the work
}

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "img-src": [SELF, "data:"],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

_LOG_LEVEL = _env.choice("BORDERBAND_LOG_LEVEL", ("info", "warning", "error"), "warning").upper()
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "()": "borderband.logs.Formatter",
            "secrets": [SECRET_KEY, *(provider["secret"] for provider in OPENID_PROVIDERS)],
            "urls": [EMAIL_URL, IMAP_URL, REDIS_URL, _real.text("DATABASE_URL")],
        }
    },
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "plain", "level": _LOG_LEVEL}
    },
    "root": {"handlers": ["stderr"], "level": _LOG_LEVEL},
    "loggers": {
        "fontTools": {"level": "ERROR"},
        # These write paths, so they give up their own handlers for ours.
        "django.server": {"propagate": True},
        "gunicorn.access": {"propagate": True},
        "gunicorn.error": {"propagate": True},
    },
}
