"""Programs that measure the audit itself: its allowances, and its false alarms."""
