{{ spend_by(['vendor', 'user_email']) }}
