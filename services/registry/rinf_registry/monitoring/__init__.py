"""How complete, how fresh and how interoperable the data of each state and manager is."""
