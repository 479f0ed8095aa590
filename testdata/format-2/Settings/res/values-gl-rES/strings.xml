<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Configuración</string>
    <string name="wifi_connected">Conectado a %1$s</string>
    <string name="display_title">Pantalla</string>
    <string name="brightness_title">Brillo</string>
    <string name="double_tap_title">Toca dúas veces ou preme unha tecla para espertar</string>
    <string name="sound_title">Son e notificacións</string>
    <string name="battery_title">Batería</string>
    <string name="about_title">Sobre este teléfono</string>
</resources>
