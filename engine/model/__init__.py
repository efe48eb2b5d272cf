"""The project as frozen records, with units, expressions and checks. Private."""
