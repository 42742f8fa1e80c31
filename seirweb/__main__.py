from seirweb.cli import main

main()
