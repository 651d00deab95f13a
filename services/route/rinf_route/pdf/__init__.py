"""Building blocks of the service's PDF documents. Import them where they are used: they load reportlab."""
