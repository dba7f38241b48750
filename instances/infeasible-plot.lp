\ No rectangle has an area of 26 and a perimeter of 20: the square reaches only 25.
Minimize
 frontage: width
Subject To
 area: [ width * length ] >= 26
 fence: 2 width + 2 length <= 20
End
