"""Looking for words among notices and warnings."""


def said(sentences, words):
    return any(words in sentence for sentence in sentences)
