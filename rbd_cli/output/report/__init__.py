"""The report: `chapters` runs the studies, `audit` lists the inputs, and `page` writes the HTML."""
