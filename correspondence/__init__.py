"""The outbox, the mailbox and alerts to staff. This package knows nothing about requests."""
