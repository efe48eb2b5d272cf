"""The forms of whatever is selected, made from the records' fields."""
