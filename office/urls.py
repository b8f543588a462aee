from django.urls import path

from office.views import details, downloads, files, profile, setup, users, versions

app_name = "office"
urlpatterns = [
    path("setup/<token>/", setup.first_start, name="setup"),
    path("files/<int:pk>/", files.download, name="file"),
    path("downloads/", downloads.downloads, name="downloads"),
    path("settings/", details.edit, name="settings"),
    path("users/", users.index, name="users"),
    path("users/add/", users.add, name="add_user"),
    path("users/<int:pk>/", users.edit, name="user"),
    path("users/<int:pk>/password/", users.set_password, name="set_password"),
    path("users/<int:pk>/invite/", users.invite, name="invite"),
    path("users/<int:pk>/reset-two-factor/", users.reset_two_factor, name="reset_two_factor"),
    path("profile/", profile.show, name="profile"),
    path("profile/calendar/", profile.set_calendar_feed, name="calendar_feed"),
    path("profile/tokens/add/", profile.add_token, name="add_token"),
    path("profile/tokens/<int:pk>/revoke/", profile.revoke_token, name="revoke_token"),
    path("arrangement/", versions.arrangement, name="arrangement"),
    path("arrangement/cancel/<key>/", versions.cancel, name="cancel_arrangement"),
    path(
        "arrangement/cancellations/<int:pk>/withdraw/",
        versions.withdraw_cancellation,
        name="withdraw_cancellation",
    ),
]
