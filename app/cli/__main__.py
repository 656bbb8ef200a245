from app.cli import main

# The processes that read large requests import this file too.
if __name__ == "__main__":
    main()
