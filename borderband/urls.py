from django.urls import include, path

handler500 = "borderband.views.errors.server_error"

urlpatterns = [
    path("", include("borderband.views.urls")),
    path("accounts/", include("office.account_urls")),
    path("", include("office.urls")),
    path("", include("operators.urls")),
    path("", include("correspondence.urls")),
    path("", include("stations.urls")),
    path("", include("coordination.urls")),
    path("", include("applications.urls")),
    path("", include("interference.urls")),
    path("api/v1/", include("borderband.api.urls")),
]
