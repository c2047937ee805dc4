"""The first step: where the header is, what each column holds, and which rows count."""
