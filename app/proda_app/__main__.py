from proda_app.cli import main

main()
