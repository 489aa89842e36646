"""From notebooks to a book: page elements, execution and rendering."""
