"""Who may use each route: the least role that may open it, and the least that may post to it."""

ANYONE = "anyone"
VIEWER, ENGINEER, OFFICER, ADMINISTRATOR = "viewer", "engineer", "officer", "administrator"

# By namespace; then by (open, post), the routes' names.
_TABLE = {
    "": {
        (ANYONE, ANYONE): """
            health calendar account_login account_logout account_inactive account_reset_password
            account_reset_password_done account_reset_password_from_key
            account_reset_password_from_key_done mfa_authenticate openid_connect_login
            openid_connect_callback
        """,
        (VIEWER, VIEWER): """
            desk search summary account_reauthenticate account_change_password account_set_password
            mfa_index mfa_reauthenticate mfa_activate_totp mfa_deactivate_totp
            mfa_view_recovery_codes mfa_generate_recovery_codes mfa_download_recovery_codes
        """,
        (VIEWER, OFFICER): "restored clock",
    },
    "office": {
        (ANYONE, ANYONE): "setup",
        (VIEWER, VIEWER): "file profile calendar_feed add_token revoke_token arrangement",
        (ADMINISTRATOR, ADMINISTRATOR): """
            settings users add_user user set_password invite reset_two_factor cancel_arrangement
            withdraw_cancellation downloads
        """,
    },
    "operators": {
        (VIEWER, VIEWER): "list operator arrangement",
        (OFFICER, OFFICER): """
            add_operator change_operator remove_operator add_right change_right remove_right
            add_arrangement change_arrangement end_arrangement remove_arrangement consent
            withdraw_consent
        """,
    },
    "correspondence": {
        (VIEWER, VIEWER): "inbox outbox",
        (VIEWER, OFFICER): "list incoming review outgoing",
        (OFFICER, OFFICER): "upload follow_up dismiss letter_pdf sign let_go",
    },
    "stations": {
        (VIEWER, VIEWER): """
            list export map points progress cell waiting fixes try check pattern geometry
            reach reach_file
            import_template import_progress import_findings version_progress agreed_cells
        """,
        (VIEWER, ENGINEER): "patterns blocks import imported",
        (ENGINEER, ENGINEER): """
            check_many remove add copy edit check_one remove_pattern remove_block import_forget
            import_discard accept withdraw_acceptance whose
            retire bring_back confirm_condition withdraw_confirmation enter_arrangement
        """,
        (VIEWER, ADMINISTRATOR): "version",
        (ADMINISTRATOR, ADMINISTRATOR): """
            load_version load_border load_shipped compare_version discard_version withdraw_version
        """,
    },
    "coordination": {
        (VIEWER, VIEWER): """
            list request poll archive past_template assignment offer preview
            reach reach_file assignment_reach assignment_reach_file our_side_progress
        """,
        (VIEWER, OFFICER): "review",
        (
            ENGINEER,
            ENGINEER,
        ): "update_our_side draft change remarks add_cells details note hand_over",
        (OFFICER, OFFICER): """
            enter send reply answer day_0 extend withdraw undelivered resend resend_reminder
            acknowledge their_reminder supply_file retract deem correction
            void merge keep wording past past_one past_preview
        """,
    },
    "applications": {
        (VIEWER, OFFICER): "letter",
        (ENGINEER, ENGINEER): "undo write",
    },
    "interference": {
        (VIEWER, VIEWER): "list case measurements_csv report preview",
        (VIEWER, ENGINEER): "measurements sources",
        (VIEWER, OFFICER): "review",
        (ENGINEER, ENGINEER): "new edit follow_up",
        (OFFICER, OFFICER): "receive send take_back step",
    },
}

ACCESS = {
    f"{namespace}:{name}".lstrip(":"): roles
    for namespace, groups in _TABLE.items()
    for roles, names in groups.items()
    for name in names.split()
}
