x:
  url: http://localhost/x.tsv
  scale: log_odds
