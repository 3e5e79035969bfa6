"""Stage 7: the tests of the reserves and the tariff, and the total to book."""
