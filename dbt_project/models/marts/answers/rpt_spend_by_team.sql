{{ spend_by(['team']) }}
