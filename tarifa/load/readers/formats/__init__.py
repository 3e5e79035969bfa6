"""From a file's bytes to rows of text: delimited text, workbooks, Parquet and XTbML."""
