"""The stages that the pipeline strings together, and their options."""
