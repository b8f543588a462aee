from django.urls import path

from correspondence.views import follow_up, incoming, lists, outgoing

app_name = "correspondence"
urlpatterns = [
    path("mail/", lists.waiting, name="list"),
    path("mail/in/", lists.inbox, name="inbox"),
    path("mail/in/upload/", incoming.upload, name="upload"),
    path("mail/in/<int:pk>/", incoming.incoming, name="incoming"),
    path("mail/review/<int:pk>/", incoming.review, name="review"),
    path("mail/out/", lists.outbox, name="outbox"),
    path("mail/out/<int:pk>/", outgoing.outgoing, name="outgoing"),
    path("mail/out/<int:pk>/letter/", outgoing.letter_pdf, name="letter_pdf"),
    path("mail/out/<int:pk>/sign/", outgoing.sign, name="sign"),
    path("mail/out/<int:pk>/send/", outgoing.let_go, name="let_go"),
    path("mail/write/<str:thread>/", follow_up.follow_up, name="follow_up"),
    path("alerts/<int:pk>/dismiss/", outgoing.dismiss, name="dismiss"),
]
