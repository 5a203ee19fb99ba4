"""What an analysis can be taken away as: a workbook, figures, a report and a script."""
