"""The serializers for the API's input and output. A released key is never renamed or removed."""
