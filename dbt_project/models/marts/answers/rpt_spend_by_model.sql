{{ spend_by(['vendor', 'model']) }}
