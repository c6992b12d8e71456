"""The spread of messages: its simulators, and its estimators of gains."""
