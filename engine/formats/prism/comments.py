"""The user's words in a PRISM file."""


def comment(text: str) -> str:
    """One line of ASCII, which every parser takes."""
    return "// " + " ".join(text.split()).encode("ascii", "backslashreplace").decode()
