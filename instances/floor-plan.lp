\ Place four rooms of bounded area, without overlap, in the smallest rectangular building.
\ A room is at most twice as long as it is wide. Each metre of a room's width or depth costs 1,
\ as does each square metre of the building. Binaries choose which room is left of or below which.
Minimize
 cost: w_hall + d_hall + w_kitchen + d_kitchen + w_study + d_study + w_store + d_store
   + [ 2 width * depth ] / 2
Subject To
 least_hall: [ w_hall * d_hall ] >= 20
 most_hall: [ w_hall * d_hall ] <= 30
 wide_hall: w_hall - 2 d_hall <= 0
 deep_hall: d_hall - 2 w_hall <= 0
 east_hall: x_hall + w_hall - width <= 0
 north_hall: y_hall + d_hall - depth <= 0
 least_kitchen: [ w_kitchen * d_kitchen ] >= 12
 most_kitchen: [ w_kitchen * d_kitchen ] <= 16
 wide_kitchen: w_kitchen - 2 d_kitchen <= 0
 deep_kitchen: d_kitchen - 2 w_kitchen <= 0
 east_kitchen: x_kitchen + w_kitchen - width <= 0
 north_kitchen: y_kitchen + d_kitchen - depth <= 0
 least_study: [ w_study * d_study ] >= 9
 most_study: [ w_study * d_study ] <= 14
 wide_study: w_study - 2 d_study <= 0
 deep_study: d_study - 2 w_study <= 0
 east_study: x_study + w_study - width <= 0
 north_study: y_study + d_study - depth <= 0
 least_store: [ w_store * d_store ] >= 4
 most_store: [ w_store * d_store ] <= 8
 wide_store: w_store - 2 d_store <= 0
 deep_store: d_store - 2 w_store <= 0
 east_store: x_store + w_store - width <= 0
 north_store: y_store + d_store - depth <= 0
 if_hall_left_kitchen: x_hall + w_hall - x_kitchen + 12 hall_left_kitchen <= 12
 if_hall_below_kitchen: y_hall + d_hall - y_kitchen + 6 hall_below_kitchen <= 6
 if_kitchen_left_hall: x_kitchen + w_kitchen - x_hall + 12 kitchen_left_hall <= 12
 if_kitchen_below_hall: y_kitchen + d_kitchen - y_hall + 6 kitchen_below_hall <= 6
 apart_hall_kitchen: hall_left_kitchen + hall_below_kitchen + kitchen_left_hall + kitchen_below_hall = 1
 if_hall_left_study: x_hall + w_hall - x_study + 12 hall_left_study <= 12
 if_hall_below_study: y_hall + d_hall - y_study + 6 hall_below_study <= 6
 if_study_left_hall: x_study + w_study - x_hall + 12 study_left_hall <= 12
 if_study_below_hall: y_study + d_study - y_hall + 6 study_below_hall <= 6
 apart_hall_study: hall_left_study + hall_below_study + study_left_hall + study_below_hall = 1
 if_hall_left_store: x_hall + w_hall - x_store + 12 hall_left_store <= 12
 if_hall_below_store: y_hall + d_hall - y_store + 6 hall_below_store <= 6
 if_store_left_hall: x_store + w_store - x_hall + 12 store_left_hall <= 12
 if_store_below_hall: y_store + d_store - y_hall + 6 store_below_hall <= 6
 apart_hall_store: hall_left_store + hall_below_store + store_left_hall + store_below_hall = 1
 if_kitchen_left_study: x_kitchen + w_kitchen - x_study + 12 kitchen_left_study <= 12
 if_kitchen_below_study: y_kitchen + d_kitchen - y_study + 6 kitchen_below_study <= 6
 if_study_left_kitchen: x_study + w_study - x_kitchen + 12 study_left_kitchen <= 12
 if_study_below_kitchen: y_study + d_study - y_kitchen + 6 study_below_kitchen <= 6
 apart_kitchen_study: kitchen_left_study + kitchen_below_study + study_left_kitchen + study_below_kitchen = 1
 if_kitchen_left_store: x_kitchen + w_kitchen - x_store + 12 kitchen_left_store <= 12
 if_kitchen_below_store: y_kitchen + d_kitchen - y_store + 6 kitchen_below_store <= 6
 if_store_left_kitchen: x_store + w_store - x_kitchen + 12 store_left_kitchen <= 12
 if_store_below_kitchen: y_store + d_store - y_kitchen + 6 store_below_kitchen <= 6
 apart_kitchen_store: kitchen_left_store + kitchen_below_store + store_left_kitchen + store_below_kitchen = 1
 if_study_left_store: x_study + w_study - x_store + 12 study_left_store <= 12
 if_study_below_store: y_study + d_study - y_store + 6 study_below_store <= 6
 if_store_left_study: x_store + w_store - x_study + 12 store_left_study <= 12
 if_store_below_study: y_store + d_store - y_study + 6 store_below_study <= 6
 apart_study_store: study_left_store + study_below_store + store_left_study + store_below_study = 1
Bounds
 width <= 12
 depth <= 6
 2 <= w_hall <= 6
 2 <= d_hall <= 6
 2 <= w_kitchen <= 6
 2 <= d_kitchen <= 6
 2 <= w_study <= 6
 2 <= d_study <= 6
 2 <= w_store <= 6
 2 <= d_store <= 6
Binaries
 hall_left_kitchen hall_below_kitchen kitchen_left_hall kitchen_below_hall
 hall_left_study hall_below_study study_left_hall study_below_hall
 hall_left_store hall_below_store store_left_hall store_below_hall
 kitchen_left_study kitchen_below_study study_left_kitchen study_below_kitchen
 kitchen_left_store kitchen_below_store store_left_kitchen store_below_kitchen
 study_left_store study_below_store store_left_study store_below_study
End
