#![no_main]
arscribe_fuzz::target!(SETTINGS);
