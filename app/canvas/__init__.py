"""Drawing and editing models with the mouse. Private."""
