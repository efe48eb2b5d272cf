"""The panels and dialogs round the editor."""
