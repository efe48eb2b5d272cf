"""The release number, in the one place that packaging and the report read it from."""

VERSION = "0.1.0"
