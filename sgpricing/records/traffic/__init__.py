"""A log's own customers as a queue, to replay and to price."""
