"""What the user sees outside the Processing dialogs."""
