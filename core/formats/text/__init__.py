"""Tables of text: decoding, separators, headings and numbers."""
