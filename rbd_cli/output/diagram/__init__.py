"""Block diagrams and state diagrams.

`outline` decides what is shown and what is folded, and `wording` what each thing is called. From
those come the `tree` for a terminal, the `graph` behind `dot` and `mermaid`, and the `picture`,
which lays out `shapes` and writes them as `svg`.
"""
