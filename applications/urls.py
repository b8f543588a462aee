from django.urls import path

from applications import views

app_name = "applications"
urlpatterns = [
    path("imports/<int:pk>/undo/", views.undo, name="undo"),
    path("imports/<int:pk>/letters/", views.write, name="write"),
    path("decisions/<int:pk>/", views.letter, name="letter"),
]
