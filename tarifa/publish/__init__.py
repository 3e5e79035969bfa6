"""Stage 8: the warehouse, its history, the documents and the webhook."""
