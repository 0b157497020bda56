"""Tables, figures and the page that shows them. They read result files and estimate nothing."""
