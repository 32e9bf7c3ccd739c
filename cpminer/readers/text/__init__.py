"""The text formats of mining tools, in which white space separates words."""
