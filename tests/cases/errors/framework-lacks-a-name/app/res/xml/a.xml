<item title="@*org.example.library:string/no_rom_has_this" />
