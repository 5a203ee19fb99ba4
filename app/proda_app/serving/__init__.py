"""The web server around the wizard. All but `wizard_app` and `quit_button` import in an instant."""
