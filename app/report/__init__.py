"""The PDF report. Private."""
