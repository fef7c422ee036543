"""What a card can show, as plain data, and the cards and parts that several pages and the report share."""
