"""Results in words, tables and figures. Each row's account is rendered by the page, the workbook,
the checklist and the terminal, none of which knows the kinds of study."""
