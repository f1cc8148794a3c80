"""The compiled code that runs those tables on batches of events."""
