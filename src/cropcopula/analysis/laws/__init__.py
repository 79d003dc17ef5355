"""The laws that a researcher's own model must obey before it is given a rate to make."""
