/** Makes a greeting, which the caller gives to greeting_free. */
char *greet(const char *name);
void greeting_free(char *greeting);
