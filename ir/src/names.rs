//! Names as users type them in lists and read them in answers.
