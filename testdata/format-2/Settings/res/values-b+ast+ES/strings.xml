<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Axustes</string>
    <string name="wifi_connected">Coneutáu a %1$s</string>
    <string name="display_title">Pantalla</string>
    <string name="brightness_title">Brillu</string>
    <string name="sound_title">Soníu y avisos</string>
    <string name="status_bar_title">Barra d\'estáu</string>
    <string name="language_title">Llingua</string>
    <string name="reset_warning">Esto desanicia <b>tolos <u>tos</u> datos</b>.\nNun se pue desfacer.</string>
</resources>
