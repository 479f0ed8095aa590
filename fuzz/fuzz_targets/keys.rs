#![no_main]
arscribe_fuzz::target!(KEYS);
