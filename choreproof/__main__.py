from choreproof.cli import main

main()
