from django.urls import include, path

from coordination.views import (
    case_file,
    corrections,
    drafts,
    offers,
    replies,
    requests,
    steps,
    theirs,
)

_of_a_request = [
    path("", requests.request_page, name="request"),
    path("poll/", requests.poll, name="poll"),
    path("archive/", requests.archive, name="archive"),
    path("assignments/<int:pk>/", requests.assignment_page, name="assignment"),
    path("assignments/<int:pk>/offer/", offers.offer, name="offer"),
    path("send/", drafts.send, name="send"),
    path("change/", drafts.change, name="change"),
    path("remarks/", drafts.remarks, name="remarks"),
    path("wording/", drafts.wording, name="wording"),
    path("add-cells/", drafts.add_cells, name="add_cells"),
    path("details/", case_file.details, name="details"),
    path("note/", case_file.note, name="note"),
    path("preview/<slug:kind>/", drafts.preview, name="preview"),
    path("reply/", replies.reply, name="reply"),
    path("answer/", replies.answer, name="answer"),
    path("mail/<int:pk>/", replies.review, name="review"),
    path("day-0/", steps.day_0, name="day_0"),
    path("extend/", steps.extend, name="extend"),
    path("withdraw/", steps.withdraw, name="withdraw"),
    path("retract/", corrections.retract, name="retract"),
    path("deem/", corrections.deem, name="deem"),
    path("correction/", corrections.correction, name="correction"),
    path("undelivered/", steps.undelivered, name="undelivered"),
    path("resend/", steps.resend, name="resend"),
    path("resend-reminder/", steps.resend_reminder, name="resend_reminder"),
    path("acknowledge/", steps.acknowledge, name="acknowledge"),
    path("their-reminder/", steps.their_reminder, name="their_reminder"),
    path("file/", steps.supply_file, name="supply_file"),
    path("void/", theirs.void, name="void"),
    path("merge/", theirs.merge, name="merge"),
    path("keep/", theirs.keep, name="keep"),
]

app_name = "coordination"
urlpatterns = [
    path("requests/", requests.request_list, name="list"),
    path("requests/draft/", drafts.draft, name="draft"),
    path("requests/hand-over/", case_file.hand_over, name="hand_over"),
    path("requests/enter/", requests.enter, name="enter"),
    path("requests/<slug:reference>/", include(_of_a_request)),
]
