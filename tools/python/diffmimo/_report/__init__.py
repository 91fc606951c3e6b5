"""`diffmimo report`: one HTML page, with figures and a CSV table, from result files."""
