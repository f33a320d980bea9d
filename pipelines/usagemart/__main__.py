from usagemart.cli import main

main()
